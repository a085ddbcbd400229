! Fills arrays that are not contiguous and are larger than the stack, and prints their ends.

program strided
   use, intrinsic :: iso_fortran_env, only: int32, int64, real64
   use randlink
   implicit none
   integer, parameter :: n = 100000, ik = KIND
   type(randlink_medium) :: m
   real(real64), allocatable :: x(:, :)
   integer(ik), allocatable :: a(:, :)

   allocate (x(3, n), a(3, n))
   call m%open('v1,points,n=100000,seed=42,dimension=2,boundary=open')
   call m%row(1, x(1, :))
   call show('row', x(1, n - 1:))
   call m%row(1, x(1, n:1:-1))
   call show('reversed', x(1, :2))
   call m%points(x(:2, :))
   call show('points', x(:2, n))
   a(1, :) = 1
   a(2, :) = n
   call m%distances(a(1, :), a(2, :), x(3, :))
   call show('pairs', x(3, n:))
   call m%neighbors(a(:2, :), x(2:1:-1, :))
   call show('neighbors', [real(a(:2, n), real64), x(:2, n)])
   call m%neighbors(a(3:, :), x(3:, :))
   call show('nearest', [real(a(3, n), real64), x(3, n)])
   call m%walks(a(1, :), a(2, :), a(3, :))
   call show('periods', real([minval(a(2, :)), maxval(a(2, :))], real64))
   call m%close()
   deallocate (x, a)

contains

   subroutine show(name, reals)
      character(*), intent(in) :: name
      real(real64), intent(in) :: reals(:)

      print '(a, *(es25.16e3))', name, reals
   end subroutine

end program
