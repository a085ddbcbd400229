! Makes each bad call with stat, and prints those that do not fail with the words expected.
! Then makes one without.

program failures
   use, intrinsic :: ieee_arithmetic, only: ieee_is_nan
   use, intrinsic :: iso_fortran_env, only: int64, real64
   use randlink
   implicit none
   type(randlink_medium) :: m
   character(200) :: why
   integer :: s, table(2, 5), a(5), b(5), c(4)
   integer, allocatable :: i(:), j(:)
   real(real64) :: x(5), y(2, 5)
   real(real64), allocatable :: d(:)

   call m%row(1, x, stat=s, errmsg=why); call expect('not open')
   x(1) = m%distance(1, 1, s, why); call expect('not open')
   call m%open('glass', s, why); call expect('a permalink looks like')
   call m%open('v1,link,n=5,seed=4'//achar(0)//'2', s, why); call expect('NUL')
   if (m%n() /= 0 .or. m%permalink() /= '') print *, 'a medium that failed to open is open'

   call m%open('v1,link,n=5,seed=42', s)
   if (s /= 0) print *, 'success did not clear stat'
   x(1) = m%distance(0, 1, s, why); call expect('i must be from 1 to 5, not 0')
   x(1) = m%distance(1, 6_int64, s, why); call expect('j must be from 1 to 5, not 6')
   if (.not. ieee_is_nan(x(1))) print *, 'a failed distance is a number'
   call m%row(6, x, stat=s, errmsg=why); call expect('i must be from 1 to 5, not 6')
   call m%row(1.0, x, stat=s, errmsg=why); call expect('i must be an integer')
   call m%row(1, x(:4), stat=s, errmsg=why); call expect('room for 4 points and the medium has 5')
   call m%row(1, x, 2, s, why); call expect('5 points from point 2 on')
   call m%row(1, x, huge(0_int64), s, why); call expect('would pass the last one, which is 5')
   call m%row(1, x, 0, s, why); call expect('first must be 1 or more')
   call m%distances([1, 2], [1], x(:2), s, why); call expect('one size')
   call m%distances([1, 2], [0, 1], x(:2), s, why); call expect('from 1 to 5, not 0')
   call m%distances([1, 6], [1, 1], x(:2), s, why); call expect('from 1 to 5, not 6')
   call m%points(y, stat=s, errmsg=why); call expect('kind points')
   call m%neighbors(table, y(:1, :), stat=s, errmsg=why); call expect('shape (k, points)')
   call m%neighbors(table(:, :2), y(:, :2), stat=s, errmsg=why); call expect('room for 2')
   call m%neighbors(table(:0, :), y(:0, :), stat=s, errmsg=why); call expect('k must')
   call m%neighbors(table, y, threads=-1, stat=s, errmsg=why); call expect('threads must')
   call m%edges(i, j, d, stat=s, errmsg=why); call expect('exactly one')
   call m%edges(i, j, d, 0.5_real64, 1, stat=s, errmsg=why); call expect('exactly one')
   call m%edges(i, j, d, k=1, first=2, stat=s, errmsg=why); call expect('with below only')
   call m%edges(i, j, d, 0.5_real64, last=6, stat=s, errmsg=why); call expect('which is 5')
   call m%edges(i, j, d, 0.5_real64, first=4, last=2, stat=s, errmsg=why); call expect('last must')
   call m%edges(i, j, d, -0.5_real64, stat=s, errmsg=why); call expect('below must')
   call m%walk(0, i, stat=s, errmsg=why); call expect('start must be from 1 to 5, not 0')
   call m%walk(1, i, steps=-1, stat=s, errmsg=why); call expect('steps must be 0 or more')
   call m%walk(1, i, temperature=1.0_real64, stat=s, errmsg=why); call expect('steps')
   call m%walk(1, i, walk_seed=1, stat=s, errmsg=why); call expect('beside a temperature')
   call m%walks(a, b, c, stat=s, errmsg=why); call expect('n elements')
   call randlink_set_cache_size(-1, s, why); call expect('bytes must')

   call m%open('v1,points,n=5,seed=42,dimension=3')
   call m%points(y, stat=s, errmsg=why); call expect('shape (dimension, points)')
   call m%open('v1,link,n=3000000000,seed=42')
   call m%neighbors(table, y, 1, stat=s, errmsg=why); call expect('int64')
   call m%edges(i, j, d, k=1, stat=s, errmsg=why); call expect('int64')
   call m%walk(1, i, stat=s, errmsg=why); call expect('int64')
   call m%close()
   call m%close()

   print '(a)', 'checked'
   call m%row(1, x)
   print '(a)', 'not stopped'

contains

   subroutine expect(words)
      character(*), intent(in) :: words

      if (s <= 0 .or. index(why, words) == 0) print *, words, s, trim(why)
      s = 0
      why = ''
   end subroutine

end program
