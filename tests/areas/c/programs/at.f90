! Prints what `at` gives where Fortran allows only pure calls.

program at
   use, intrinsic :: iso_fortran_env, only: int64, real64
   use randlink
   implicit none
   character(*), parameter :: reals = '(a, *(es25.16e3))'
   type(randlink_medium) :: closed
   ! These are more than a thread keeps built.
   type(randlink_medium), save :: m(5000)
   character(40) :: text
   real(real64) :: matrix(5, 5)
   integer :: i
   integer(int64) :: j

   do i = 1, size(m)
      write (text, '(a, i0)') 'v1,map,n=5,seed=', i
      call m(i)%open(text)
   end do
   do concurrent(i=1:5, j=1:5)
      matrix(j, i) = m(1)%at(i, j)
   end do
   print reals, 'matrix', matrix
   print reals, 'column', m(1)%at([1_int64, 2_int64, 3_int64], 4)
   print reals, 'media', m%at(2, 3)
   print reals, 'failures', m(1)%at([0, 1, 6, -1], [1, 6, 1, 1]), closed%at(1, 1), &
      m(1)%at(-huge(j), huge(j))
   do i = 1, size(m)
      call m(i)%close()
   end do
end program
