! Loops over argv[1] seeds, whose rows threads read, and prints the memory that is left in use.

program seeds
   use, intrinsic :: iso_c_binding, only: c_int64_t, c_size_t
   use, intrinsic :: iso_fortran_env, only: real64
   use randlink
   implicit none
   type, bind(c) :: heap
      integer(c_size_t) :: before(7), in_use, after(2)
   end type
   interface
      type(heap) function mallinfo2() bind(c)
         import
      end function
      integer(c_int64_t) function randlink_cache_used() bind(c)
         import
      end function
   end interface
   type(randlink_medium) :: m
   type(heap) :: left
   character(40) :: text
   real(real64) :: row(5000)
   integer :: seed, last, i

   call get_command_argument(1, text)
   read (text, *) last
   do seed = 1, last
      write (text, '(a, i0)') 'v1,link,n=5000,seed=', seed
      call m%open(text)
      !$omp parallel do num_threads(3) private(row)
      do i = 1, 3
         call m%row(1500*i, row)
      end do
   end do
   print *, 'cache_while_open', randlink_cache_used()
   call m%close()
   left = mallinfo2()
   print *, 'cache', randlink_cache_used()
   print *, 'heap', left%in_use
end program
