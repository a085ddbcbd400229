! Prints what answers.c does, with integers of the kind KIND, which the preprocessor sets.

program answers
   use, intrinsic :: iso_fortran_env, only: int32, int64, real64
   use randlink
   implicit none
   integer, parameter :: ik = KIND
   type(randlink_medium) :: medium
   character(200) :: text
   integer :: d
   integer(ik) :: n, threads, transient, period
   integer(ik), allocatable :: table(:, :), i(:), j(:), path(:)
   real(real64), allocatable :: values(:, :), distance(:)

   call get_command_argument(2, text)
   read (text, *) threads
   call get_command_argument(1, text)
   call randlink_set_cache_size(2_ik**20)
   call medium%open('v1,map,n=2,seed=1')
   call medium%open(text)
   if (medium%permalink() /= text) error stop 'the permalink has changed'
   n = int(medium%n(), ik)

   call show('size', [n, int(medium%dimension(), ik)])
   call show_reals('distance', [medium%distance(4_ik, 5)])
   ! A row of this array is not contiguous.
   allocate (values(3, n), table(3, n))
   call medium%row(8_ik, values(2, :))
   call show_reals('row', values(2, :))
   call medium%row(8, values(1, :4), first=6_ik)
   call show_reals('row_part', values(1, :4))
   call medium%distances([1_ik, n, 3_ik], [n, 2_ik, 3_ik], values(:, 1))
   call show_reals('pairs', values(:, 1))
   d = medium%dimension()
   if (d > 0) then
      call medium%points(values(:d, :))
      call show_reals('points', [values(:d, :)])
      call medium%points(values(:d, :4), first=6_ik)
      call show_reals('points_part', [values(:d, :4)])
   end if

   call medium%neighbors(table, values, threads=threads)
   call show('neighbors', [table])
   call show_reals('neighbors_distances', [values])
   call medium%neighbors(table(:, :4), values(:, :4), first=6_ik)
   call show('neighbors_part', [table(:, :4)])

   call medium%edges(i, j, distance, below=0.125_real64, threads=threads)
   call show_edges('below')
   call medium%edges(i, j, distance, below=0.125_real64, first=6_ik, last=9)
   call show_edges('below_part')
   call medium%edges(i, j, distance, below=0.125_real64, last=0)
   call show_edges('no_edges')
   call medium%edges(i, j, distance, k=2_ik, threads=threads)
   call show_edges('nearest')

   call medium%walk(8_ik, path, transient, period, memory=2)
   call show_path('walk')
   call medium%walk(8, path, transient, period, memory=2_ik, steps=2_ik)
   call show_path('cut_walk')
   call medium%walk(8, path, transient, period, memory=2, steps=9, temperature=0.25_real64, &
                    walk_seed=4000000000_int64)
   call show_path('warm_walk')
   call medium%walks(table(1, :), table(2, :), table(3, :), memory=2_ik, threads=threads)
   call show('walks', [transpose(table)])
   call medium%walks(table(1, :), table(2, :), table(3, :), steps=3)
   call show('cut_walks', [transpose(table)])

   call medium%close()
   deallocate (table, values, i, j, distance, path)

contains

   subroutine show(name, integers)
      character(*), intent(in) :: name
      integer(ik), intent(in) :: integers(:)

      print '(a, *(1x, i0))', name, integers
   end subroutine

   subroutine show_reals(name, reals)
      character(*), intent(in) :: name
      real(real64), intent(in) :: reals(:)

      print '(a, *(es25.16e3))', name, reals
   end subroutine

   subroutine show_edges(name)
      character(*), intent(in) :: name

      call show(name, [i, j])
      call show_reals(name//'_distances', distance)
   end subroutine

   subroutine show_path(name)
      character(*), intent(in) :: name

      call show(name, path)
      call show(name//'_cycle', [transient, period])
   end subroutine

end program
