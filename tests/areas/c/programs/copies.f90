! Copies media in every way, closes or reopens the originals, and prints each copy's first row.
! argv[1] is a recipe's tail. Medium k has k + 2 points and the seed k.

program copies
   use, intrinsic :: iso_fortran_env, only: int8, real64
   use randlink
   implicit none
   type :: sample
      integer :: label = 0
      type(randlink_medium) :: medium
   end type
   type(randlink_medium) :: m, other, kept(3), again(3)
   type(randlink_medium), allocatable :: grown(:), sourced, assigned, moved
   class(randlink_medium), allocatable :: of_any_class
   type(sample) :: inner, outer
   integer(int8) :: bytes(storage_size(m)/8)
   character(10000) :: tail
   real(real64) :: seen(40)
   integer :: k

   call get_command_argument(1, tail)
   allocate (grown(0))
   do k = 1, 3
      call m%open(link(k))
      kept(k) = m
      grown = [grown, m]
   end do
   again = kept(3:1:-1)
   call m%close()
   do k = 1, 3
      call show('element', k, kept(k))
      call kept(k)%close()
      call show('array', k, again(4 - k))
      call show('grown', k, grown(k))
   end do

   call m%open(link(1))
   m = m
   call show('itself', 1, m)
   other = m
   call other%close()
   call show('original', 1, m)
   inner = sample(1, m)
   outer = inner
   call inner%medium%close()
   allocate (sourced, source=m)
   allocate (of_any_class, source=m)
   assigned = m
   call move_alloc(assigned, moved)
   bytes = transfer(m, [0_int8])
   call m%open(link(2))
   call show('component', 1, outer%medium)
   call show('sourced', 1, sourced)
   call show('polymorphic', 1, of_any_class)
   call show('moved', 1, moved)
   call show('bytes', 1, transfer(bytes, m))
   call show('returned', 3, opened(3))
   do concurrent(k=1:3)
      kept(k) = m
   end do
   call m%close()
   call show('concurrent', 2, kept(3))

   ! Tasks use and close their copies while the original is being reopened.
   !$omp parallel num_threads(3)
   !$omp single
   do k = 1, size(seen)
      call m%open(link(k))
      !$omp task firstprivate(m, k)
      seen(k) = m%distance(1, 2)
      call m%close()
      !$omp end task
   end do
   !$omp end single
   !$omp end parallel
   print '(a, *(es25.16e3))', 'tasks', seen

   call m%open(link(2))
   !$omp parallel do num_threads(3) firstprivate(m) lastprivate(other)
   do k = 1, size(seen)
      call m%open(link(k))
      seen(k) = m%distance(1, 2)
      other = m
   end do
   print '(a, *(es25.16e3))', 'reopened', seen
   call show('firstprivate', 2, m)
   call show('lastprivate', size(seen), other)
   deallocate (grown, sourced, of_any_class, moved)

contains

   character(len(tail)) function link(k)
      integer, intent(in) :: k

      write (link, '(a, i0, a, i0, a)') 'v1,link,n=', k + 2, ',seed=', k, trim(tail)
   end function

   type(randlink_medium) function opened(k)
      integer, intent(in) :: k
      type(randlink_medium) :: local

      call local%open(link(k))
      opened = local
      call local%close()
   end function

   subroutine show(name, k, medium)
      character(*), intent(in) :: name
      integer, intent(in) :: k
      class(randlink_medium), intent(in) :: medium
      real(real64) :: row(k + 2)

      if (medium%permalink() /= link(k)) error stop 'a copy has another permalink'
      call medium%row(1, row)
      print '(2a, i0, *(es25.16e3))', name, '_', k, row
   end subroutine

end program
