! Does what threads.cpp does.

program threads
   use, intrinsic :: iso_fortran_env, only: real64
   use randlink
   implicit none
   type(randlink_medium) :: medium
   character(200) :: text, far
   real(real64), allocatable :: matrix(:, :)
   integer :: i, stat, length

   call get_command_argument(1, text, length)
   call medium%open(text)
   allocate (matrix(medium%n(), medium%n()))
   !$omp parallel do num_threads(4) schedule(static, 1) private(text, far, stat)
   do i = 1, size(matrix, 2)
      call medium%row(1000000 + i, matrix(:, i), stat=stat, errmsg=text)
      call medium%row(i, matrix(:, i))
      write (far, '(i0)') 1000000 + i
      if (stat == 0 .or. index(text, trim(far)) == 0) error stop 'the message is not its own'
      if (len(medium%permalink()) /= length) error stop 'the permalink has another length'
   end do
   print '(a, *(es25.16e3))', 'matrix', matrix
   call medium%close()
   deallocate (matrix)
end program
