! Prints what far.c does.

program far
   use, intrinsic :: iso_fortran_env, only: int64, real64
   use randlink
   implicit none
   character(*), parameter :: reals = '(a, *(es25.16e3))', integers = '(a, *(1x, i0))'
   integer(int64), parameter :: i(2) = [3000000001_int64, 4294967295_int64]
   integer(int64), parameter :: j(2) = [4000000001_int64, 2147483649_int64]
   type(randlink_medium) :: link, plane
   integer(int64), allocatable :: from(:), to(:)
   real(real64), allocatable :: lengths(:)
   real(real64) :: row(3), pairs(2), point(2, 1)

   call link%open('v1,link,n=4294967295,seed=42')
   call plane%open('v1,points,n=4294967295,seed=42,dimension=2')
   call link%row(i(1), row, first=i(1) - 1)
   call link%distances(i, j, pairs)
   call plane%points(point, first=i(1))
   call link%edges(from, to, lengths, below=0.5_real64, first=4294967291_int64)

   print integers, 'n', link%n()
   print reals, 'distance', link%distance(i(1), j(1))
   print reals, 'row', row
   print reals, 'pairs', pairs
   print reals, 'point', point
   print integers, 'edge', from(1) - 1, to(1) - 1
   call link%close()
   call plane%close()
   deallocate (from, to, lengths)
end program
