! randlink for Fortran 2008: one reproducible random medium of any size, computed in your own
! process. Compiled modules differ between compilers, so compile this file with your program:
!
!     gfortran $(pkg-config --variable=fortran_module randlink) main.f90 \
!         $(pkg-config --libs randlink)
!
! Points count from 1. Integers are int32 or int64, and reals are real64. A call with `stat` sets
! it to 0 on success; on failure it is positive, and `errmsg` says why. Without `stat`, a failure
! stops the program with the message. Any number of threads may use an open medium at once.
!
! Scalar integers are class(*), so that one call can mix kinds. Procedures are recursive, so that
! they are safe in threads under any compiler flags; elemental ones may not be, and keep nothing.

module randlink
   use, intrinsic :: iso_c_binding
   use, intrinsic :: iso_fortran_env, only: int32, int64, real64
   implicit none
   private
   public :: randlink_set_cache_size

   ! A medium's recipe, written out by the library. n is 0 unless it is open.
   type, bind(c) :: token
      integer(c_int64_t) :: n = 0, dimension = 0, permalink_length = 0, rest(44) = 0
   end type

   ! It owns nothing and points nowhere, so a copy is a medium of its own, however it was made.
   type, public :: randlink_medium
      private
      type(token) :: token
   contains
      procedure :: open => open_medium, close => close_medium
      procedure :: n => point_count, dimension => coordinate_count, permalink => permalink_of
      procedure :: row => fill_row, points => fill_points
      generic :: distance => distance_32, distance_64, distance_32_64, distance_64_32
      generic :: at => at_32, at_64, at_32_64, at_64_32
      generic :: distances => distances_32, distances_64
      generic :: neighbors => neighbors_32, neighbors_64
      generic :: edges => edges_32, edges_64
      generic :: walk => walk_32, walk_64
      generic :: walks => walks_32, walks_64
      procedure, private :: distance_32, distance_64, distance_32_64, distance_64_32
      procedure, private :: at_32, at_64, at_32_64, at_64_32
      procedure, private :: distances_32, distances_64, neighbors_32, neighbors_64
      procedure, private :: edges_32, edges_64, walk_32, walk_64, walks_32, walks_64
   end type

   ! The first thing to go wrong in a call, if any has.
   type :: outcome
      character(:), allocatable :: failure
   end type

   integer(int64), parameter :: until_cycle = -1

   interface packed
      module procedure packed_reals, packed_real_table, packed_integers, packed_integer_table
   end interface

   ! The library has these for this module alone.
   interface
      integer(c_int) function randlink_fortran_open(permalink, medium) bind(c)
         import
         character(kind=c_char), intent(in) :: permalink(*)
         type(token), intent(inout) :: medium
      end function
      subroutine randlink_fortran_close(medium) bind(c)
         import
         type(token), intent(in) :: medium
      end subroutine
      type(c_ptr) function randlink_fortran_medium(medium) bind(c)
         import
         type(token), intent(in) :: medium
      end function
      pure real(c_double) function randlink_fortran_distance(medium, i, j) bind(c)
         import
         type(token), intent(in) :: medium
         integer(c_int64_t), value :: i, j
      end function
      subroutine randlink_fortran_complain(message, length) bind(c)
         import
         character(kind=c_char), intent(in) :: message(*)
         integer(c_size_t), value :: length
      end subroutine
   end interface

   ! randlink.h describes these.
   interface
      type(c_ptr) function randlink_error() bind(c)
         import
      end function
      type(c_ptr) function randlink_permalink(medium) bind(c)
         import
         type(c_ptr), value :: medium
      end function
      integer(c_int) function randlink_row(medium, i, first, count, out) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: i, first, count
         real(c_double), intent(out) :: out(*)
      end function
      integer(c_int) function randlink_distances(medium, i, j, count, out) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), intent(in) :: i(*), j(*)
         integer(c_int64_t), value :: count
         real(c_double), intent(out) :: out(*)
      end function
      integer(c_int) function randlink_points(medium, first, count, out) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: first, count
         real(c_double), intent(out) :: out(*)
      end function
      integer(c_int) function randlink_neighbors(medium, first, count, k, threads, indices, &
                                                 distances) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: first, count, k
         integer(c_int), value :: threads
         integer(c_int64_t), intent(out) :: indices(*)
         real(c_double), intent(out) :: distances(*)
      end function
      integer(c_int) function randlink_walks(medium, memory, steps, threads, transient, period, &
                                             attractor) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: memory, steps
         integer(c_int), value :: threads
         integer(c_int64_t), intent(out) :: transient(*), period(*), attractor(*)
      end function
      type(c_ptr) function randlink_edges_below(medium, first, count, below, threads) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: first, count
         real(c_double), value :: below
         integer(c_int), value :: threads
      end function
      type(c_ptr) function randlink_edges_nearest(medium, k, threads) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: k
         integer(c_int), value :: threads
      end function
      integer(c_int64_t) function randlink_edges_count(edges) bind(c)
         import
         type(c_ptr), value :: edges
      end function
      integer(c_int) function randlink_edges_copy(edges, i, j, distance) bind(c)
         import
         type(c_ptr), value :: edges
         integer(c_int64_t), intent(out) :: i(*), j(*)
         real(c_double), intent(out) :: distance(*)
      end function
      subroutine randlink_edges_free(edges) bind(c)
         import
         type(c_ptr), value :: edges
      end subroutine
      type(c_ptr) function randlink_walk(medium, start, memory, steps) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: start, memory, steps
      end function
      type(c_ptr) function randlink_walk_at_temperature(medium, start, memory, steps, &
                                                        temperature, walk_seed) bind(c)
         import
         type(c_ptr), value :: medium
         integer(c_int64_t), value :: start, memory, steps, walk_seed
         real(c_double), value :: temperature
      end function
      integer(c_int64_t) function randlink_path_count(path) bind(c)
         import
         type(c_ptr), value :: path
      end function
      integer(c_int) function randlink_path_copy(path, points) bind(c)
         import
         type(c_ptr), value :: path
         integer(c_int64_t), intent(out) :: points(*)
      end function
      integer(c_int) function randlink_path_cycle(path, transient, period) bind(c)
         import
         type(c_ptr), value :: path
         integer(c_int64_t), intent(out) :: transient, period
      end function
      subroutine randlink_path_free(path) bind(c)
         import
         type(c_ptr), value :: path
      end subroutine
      integer(c_int) function set_cache_size(bytes) bind(c, name='randlink_set_cache_size')
         import
         integer(c_int64_t), value :: bytes
      end function
      integer(c_size_t) function strlen(text) bind(c)
         import
         type(c_ptr), value :: text
      end function
   end interface

contains

   ! Opens the medium that a permalink names, in place of any that this had open.
   recursive subroutine open_medium(self, permalink, stat, errmsg)
      class(randlink_medium), intent(inout) :: self
      character(*), intent(in) :: permalink
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far

      call self%close()
      call require(so_far, index(permalink, c_null_char) == 0, 'a permalink has no NUL in it')
      if (ok(so_far)) &
         call check(so_far, randlink_fortran_open(trim(permalink)//c_null_char, self%token) == 0)
      call report(so_far, stat, errmsg)
   end subroutine

   recursive subroutine close_medium(self)
      class(randlink_medium), intent(inout) :: self

      if (self%token%n > 0) call randlink_fortran_close(self%token)
      self%token = token()
   end subroutine

   ! 0 if the medium is not open.
   pure recursive integer(int64) function point_count(self)
      class(randlink_medium), intent(in) :: self

      point_count = self%token%n
   end function

   ! 0 unless a medium of kind points is open.
   pure recursive integer function coordinate_count(self)
      class(randlink_medium), intent(in) :: self

      coordinate_count = int(self%token%dimension)
   end function

   ! In its standard spelling; empty if the medium is not open. Its length is not deferred, because
   ! gfortran's callers keep such a length in a static variable, which threads would share.
   recursive function permalink_of(self) result(permalink)
      class(randlink_medium), intent(in) :: self
      character(self%token%permalink_length) :: permalink
      character(:), allocatable :: text
      type(outcome) :: so_far
      type(c_ptr) :: medium

      if (self%token%n == 0) return
      medium = handle(so_far, self)
      call report(so_far)
      call copy_text(randlink_permalink(medium), text)
      permalink = text
   end function

   ! The distance from point i to point j, or NaN where `distance` would fail.
   elemental real(real64) function at_64(self, i, j)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: i, j

      at_64 = randlink_fortran_distance(self%token, max(i, 0_int64) - 1, max(j, 0_int64) - 1)
   end function

   ! The distance from point i to point j; NaN on failure.
   recursive real(real64) function distance_64(self, i, j, stat, errmsg) result(distance)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: i, j
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      integer(int64), parameter :: infinity = ishft(2047_int64, 52)

      distance = randlink_fortran_distance(self%token, max(i, 0_int64) - 1, max(j, 0_int64) - 1)
      if (present(stat)) stat = 0
      ! NaN is told by its bits: a comparison could trip a trap, and -Ofast would remove it.
      if (ibclr(transfer(distance, infinity), 63) > infinity) &
         call report_distance(self, i, j, stat, errmsg)
   end function

   recursive subroutine report_distance(self, i, j, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: i, j
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far

      call require_point(so_far, self, 'i', i)
      call require_point(so_far, self, 'j', j)
      if (ok(so_far)) call check(so_far, .false.)
      call report(so_far, stat, errmsg)
   end subroutine

   ! Sets row to all n distances from point i; or, with `first`, to those from that column on.
   recursive subroutine fill_row(self, i, row, first, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      class(*), intent(in) :: i
      real(real64), intent(out) :: row(:)
      class(*), intent(in), optional :: first
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      type(c_ptr) :: medium
      integer(int64) :: point, offset, count
      real(real64), allocatable :: spare(:)
      integer :: status

      count = size(row, kind=int64)
      point = whole(so_far, 'i', i, 1_int64)
      call require_point(so_far, self, 'i', point)
      offset = span_offset(so_far, self, 'row', count, first)
      medium = handle(so_far, self)
      if (ok(so_far) .and. packed(row)) then
         call check(so_far, randlink_row(medium, point - 1, offset, count, row) == 0)
      else if (ok(so_far)) then
         allocate (spare(count), stat=status)
         call require_memory(so_far, status)
         if (ok(so_far)) &
            call check(so_far, randlink_row(medium, point - 1, offset, count, spare) == 0)
         if (ok(so_far)) row = spare
      end if
      call report(so_far, stat, errmsg)
   end subroutine

   ! Sets distances(p) to the distance from i(p) to j(p).
   recursive subroutine distances_64(self, i, j, distances, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: i(:), j(:)
      real(real64), intent(out) :: distances(:)
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      ! Pairs are renumbered in pieces, which keeps large temporaries off the stack.
      integer(int64), parameter :: piece = 1024
      type(outcome) :: so_far
      type(c_ptr) :: medium
      integer(int64) :: count, a, b

      count = size(distances, kind=int64)
      medium = handle(so_far, self)
      call require(so_far, size(i, kind=int64) == count .and. size(j, kind=int64) == count, &
                   'i, j and distances must have one size')
      do a = 1, count, piece
         if (.not. ok(so_far)) exit
         b = min(a + piece - 1, count)
         call require_point(so_far, self, 'an index', min(minval(i(a:b)), minval(j(a:b))))
         call require_point(so_far, self, 'an index', max(maxval(i(a:b)), maxval(j(a:b))))
         if (ok(so_far)) call check(so_far, 0 == &
            randlink_distances(medium, i(a:b) - 1, j(a:b) - 1, b - a + 1, distances(a:b)))
      end do
      call report(so_far, stat, errmsg)
   end subroutine

   ! Sets coordinates(d, n); or, with `first`, those of as many points as fit, from that one on.
   recursive subroutine fill_points(self, coordinates, first, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      real(real64), intent(out) :: coordinates(:, :)
      class(*), intent(in), optional :: first
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      type(c_ptr) :: medium
      integer(int64) :: offset, count
      real(real64), allocatable :: spare(:, :)
      integer :: status

      count = size(coordinates, 2, int64)
      call require(so_far, any(self%dimension() == [0, size(coordinates, 1)]), &
                   'coordinates must have the shape (dimension, points)')
      offset = span_offset(so_far, self, 'coordinates', count, first)
      medium = handle(so_far, self)
      if (ok(so_far) .and. packed(coordinates)) then
         call check(so_far, randlink_points(medium, offset, count, coordinates) == 0)
      else if (ok(so_far)) then
         allocate (spare(size(coordinates, 1), count), stat=status)
         call require_memory(so_far, status)
         if (ok(so_far)) call check(so_far, randlink_points(medium, offset, count, spare) == 0)
         if (ok(so_far)) coordinates = spare
      end if
      call report(so_far, stat, errmsg)
   end subroutine

   ! Sets indices(k, n) and distances(k, n) to each point's k nearest neighbours, nearest first;
   ! or, with `first`, to those of as many points as fit, from that one on.
   recursive subroutine neighbors_64(self, indices, distances, first, threads, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(out) :: indices(:, :)
      real(real64), intent(out) :: distances(:, :)
      class(*), intent(in), optional :: first, threads
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      type(c_ptr) :: medium
      integer(int64) :: offset, count, k
      integer(c_int) :: team
      integer(int64), allocatable :: spare_indices(:, :)
      real(real64), allocatable :: spare_distances(:, :)
      integer :: status

      k = size(indices, 1, int64)
      count = size(indices, 2, int64)
      call require(so_far, all(shape(distances, int64) == [k, count]), &
                   'indices and distances must both have the shape (k, points)')
      offset = span_offset(so_far, self, 'indices', count, first)
      team = thread_limit(so_far, threads)
      medium = handle(so_far, self)
      if (ok(so_far) .and. packed(indices) .and. packed(distances)) then
         call check(so_far, 0 == &
            randlink_neighbors(medium, offset, count, k, team, indices, distances))
      else if (ok(so_far)) then
         allocate (spare_indices(k, count), stat=status)
         call require_memory(so_far, status)
         allocate (spare_distances(k, count), stat=status)
         call require_memory(so_far, status)
         if (ok(so_far)) call check(so_far, 0 == &
            randlink_neighbors(medium, offset, count, k, team, spare_indices, spare_distances))
         if (ok(so_far)) indices = spare_indices
         if (ok(so_far)) distances = spare_distances
      end if
      if (ok(so_far)) indices = indices + 1
      call report(so_far, stat, errmsg)
   end subroutine

   ! Allocates and sets the edges shorter than `below`, or those to each point's k nearest.
   ! With `below`, `first` and `last` keep the edges whose i is from first to last.
   recursive subroutine edges_64(self, i, j, distance, below, k, first, last, threads, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int64), allocatable, intent(out) :: i(:), j(:)
      real(real64), allocatable, intent(out) :: distance(:)
      real(real64), intent(in), optional :: below
      class(*), intent(in), optional :: k, first, last, threads
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      type(c_ptr) :: medium, edges
      integer(int64) :: nearest, offset, count
      integer(c_int) :: team
      integer :: status

      call require(so_far, present(below) .neqv. present(k), 'give exactly one of below and k')
      call require(so_far, present(below) .or. .not. (present(first) .or. present(last)), &
                   'first and last go with below only')
      nearest = whole(so_far, 'k', k, 1_int64)
      offset = max(whole(so_far, 'first', first, 1_int64), 0_int64) - 1
      count = max(whole(so_far, 'last', last, self%token%n), -1_int64) - max(offset, 0_int64)
      call require_span(so_far, self, offset, count)
      team = thread_limit(so_far, threads)
      medium = handle(so_far, self)
      edges = c_null_ptr
      if (ok(so_far)) then
         if (present(below)) edges = randlink_edges_below(medium, offset, count, below, team)
         if (present(k)) edges = randlink_edges_nearest(medium, nearest, team)
         call check(so_far, c_associated(edges))
      end if
      if (ok(so_far)) then
         count = randlink_edges_count(edges)
         allocate (i(count), j(count), distance(count), stat=status)
         call require_memory(so_far, status)
      end if
      if (ok(so_far)) call check(so_far, randlink_edges_copy(edges, i, j, distance) == 0)
      if (ok(so_far)) i = i + 1
      if (ok(so_far)) j = j + 1
      call randlink_edges_free(edges)
      call report(so_far, stat, errmsg)
   end subroutine

   ! Allocates and sets the tourist's path. `memory` is 1 by default. With no `steps` it walks until
   ! its cycle, so a temperature needs them. transient and period are -1 if no cycle was found.
   recursive subroutine walk_64(self, start, path, transient, period, memory, steps, temperature, &
                                walk_seed, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      class(*), intent(in) :: start
      integer(int64), allocatable, intent(out) :: path(:)
      integer(int64), intent(out), optional :: transient, period
      class(*), intent(in), optional :: memory, steps, walk_seed
      real(real64), intent(in), optional :: temperature
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      type(c_ptr) :: medium, walked
      integer(int64) :: point, mu, moves, seed, before, turn
      integer :: status

      point = whole(so_far, 'start', start, 1_int64)
      call require_point(so_far, self, 'start', point)
      mu = whole(so_far, 'memory', memory, 1_int64)
      moves = step_limit(so_far, steps)
      seed = whole(so_far, 'walk_seed', walk_seed, 0_int64)
      call require(so_far, present(temperature) .or. .not. present(walk_seed), &
                   'walk_seed applies only beside a temperature')
      medium = handle(so_far, self)
      walked = c_null_ptr
      before = -1
      turn = -1
      if (ok(so_far)) then
         if (present(temperature)) then
            walked = randlink_walk_at_temperature(medium, point - 1, mu, moves, temperature, seed)
         else
            walked = randlink_walk(medium, point - 1, mu, moves)
         end if
         call check(so_far, c_associated(walked))
      end if
      if (ok(so_far)) then
         allocate (path(randlink_path_count(walked)), stat=status)
         call require_memory(so_far, status)
      end if
      if (ok(so_far)) call check(so_far, randlink_path_copy(walked, path) == 0)
      if (ok(so_far)) call check(so_far, randlink_path_cycle(walked, before, turn) == 0)
      if (ok(so_far)) path = path + 1
      if (present(transient)) transient = before
      if (present(period)) period = turn
      call randlink_path_free(walked)
      call report(so_far, stat, errmsg)
   end subroutine

   ! Sets transient(n), period(n) and attractor(n) for the walks from every start. An attractor is
   ! the lowest start that ends in the same cycle. All three are -1 if `steps` cut a walk short.
   recursive subroutine walks_64(self, transient, period, attractor, memory, steps, threads, stat, &
                                 errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(out) :: transient(:), period(:), attractor(:)
      class(*), intent(in), optional :: memory, steps, threads
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      type(c_ptr) :: medium
      integer(int64) :: mu, moves
      integer(c_int) :: team
      integer(int64), allocatable :: spare(:, :)
      integer :: status

      medium = handle(so_far, self)
      call require(so_far, all(self%token%n == [shape(transient, int64), shape(period, int64), &
                                                shape(attractor, int64)]), &
                   'transient, period and attractor must each have n elements')
      mu = whole(so_far, 'memory', memory, 1_int64)
      moves = step_limit(so_far, steps)
      team = thread_limit(so_far, threads)
      if (ok(so_far) .and. packed(transient) .and. packed(period) .and. packed(attractor)) then
         call check(so_far, 0 == &
            randlink_walks(medium, mu, moves, team, transient, period, attractor))
      else if (ok(so_far)) then
         allocate (spare(self%token%n, 3), stat=status)
         call require_memory(so_far, status)
         if (ok(so_far)) call check(so_far, 0 == &
            randlink_walks(medium, mu, moves, team, spare(:, 1), spare(:, 2), spare(:, 3)))
         if (ok(so_far)) transient = spare(:, 1)
         if (ok(so_far)) period = spare(:, 2)
         if (ok(so_far)) attractor = spare(:, 3)
      end if
      if (ok(so_far)) where (attractor >= 0) attractor = attractor + 1
      call report(so_far, stat, errmsg)
   end subroutine

   ! Sets the most bytes that this process keeps to make rows faster: 512 MiB by default.
   recursive subroutine randlink_set_cache_size(bytes, stat, errmsg)
      class(*), intent(in) :: bytes
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      integer(int64) :: most

      most = whole(so_far, 'bytes', bytes, 0_int64)
      if (ok(so_far)) call check(so_far, set_cache_size(most) == 0)
      call report(so_far, stat, errmsg)
   end subroutine

   ! The same calls, for 32-bit integers.

   elemental real(real64) function at_32(self, i, j)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(in) :: i, j

      at_32 = at_64(self, int(i, int64), int(j, int64))
   end function

   elemental real(real64) function at_32_64(self, i, j)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(in) :: i
      integer(int64), intent(in) :: j

      at_32_64 = at_64(self, int(i, int64), j)
   end function

   elemental real(real64) function at_64_32(self, i, j)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: i
      integer(int32), intent(in) :: j

      at_64_32 = at_64(self, i, int(j, int64))
   end function

   recursive real(real64) function distance_32(self, i, j, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(in) :: i, j
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg

      distance_32 = distance_64(self, int(i, int64), int(j, int64), stat, errmsg)
   end function

   recursive real(real64) function distance_32_64(self, i, j, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(in) :: i
      integer(int64), intent(in) :: j
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg

      distance_32_64 = distance_64(self, int(i, int64), j, stat, errmsg)
   end function

   recursive real(real64) function distance_64_32(self, i, j, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: i
      integer(int32), intent(in) :: j
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg

      distance_64_32 = distance_64(self, i, int(j, int64), stat, errmsg)
   end function

   recursive subroutine distances_32(self, i, j, distances, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(in) :: i(:), j(:)
      real(real64), intent(out) :: distances(:)
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far
      integer(int64), allocatable :: wide_i(:), wide_j(:)
      integer :: status

      allocate (wide_i(size(i, kind=int64)), wide_j(size(j, kind=int64)), stat=status)
      call require_memory(so_far, status)
      call report(so_far, stat, errmsg)
      if (.not. ok(so_far)) return
      wide_i(:) = i
      wide_j(:) = j
      call distances_64(self, wide_i, wide_j, distances, stat, errmsg)
   end subroutine

   recursive subroutine neighbors_32(self, indices, distances, first, threads, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(out) :: indices(:, :)
      real(real64), intent(out) :: distances(:, :)
      class(*), intent(in), optional :: first, threads
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      integer(int64), allocatable :: wide(:, :)
      integer :: status

      allocate (wide(size(indices, 1, int64), size(indices, 2, int64)), stat=status)
      if (.not. can_narrow(self%token%n, status, stat, errmsg)) return
      call neighbors_64(self, wide, distances, first, threads, stat, errmsg)
      if (succeeded(stat)) indices = int(wide, int32)
   end subroutine

   recursive subroutine edges_32(self, i, j, distance, below, k, first, last, threads, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int32), allocatable, intent(out) :: i(:), j(:)
      real(real64), allocatable, intent(out) :: distance(:)
      real(real64), intent(in), optional :: below
      class(*), intent(in), optional :: k, first, last, threads
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      integer(int64), allocatable :: wide_i(:), wide_j(:)
      integer :: status

      if (.not. can_narrow(self%token%n, 0, stat, errmsg)) return
      call edges_64(self, wide_i, wide_j, distance, below, k, first, last, threads, stat, errmsg)
      if (.not. succeeded(stat)) return
      allocate (i(size(wide_i, kind=int64)), j(size(wide_j, kind=int64)), stat=status)
      if (.not. can_narrow(self%token%n, status, stat, errmsg)) return
      i(:) = int(wide_i, int32)
      j(:) = int(wide_j, int32)
   end subroutine

   recursive subroutine walk_32(self, start, path, transient, period, memory, steps, temperature, &
                                walk_seed, stat, errmsg)
      class(randlink_medium), intent(in) :: self
      class(*), intent(in) :: start
      integer(int32), allocatable, intent(out) :: path(:)
      integer(int32), intent(out), optional :: transient, period
      class(*), intent(in), optional :: memory, steps, walk_seed
      real(real64), intent(in), optional :: temperature
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      integer(int64), allocatable :: wide(:)
      integer(int64) :: before, turn
      integer :: status

      if (.not. can_narrow(self%token%n, 0, stat, errmsg)) return
      call walk_64(self, start, wide, before, turn, memory, steps, temperature, walk_seed, stat, &
                   errmsg)
      if (.not. succeeded(stat)) return
      allocate (path(size(wide, kind=int64)), stat=status)
      if (.not. can_narrow(max(before, turn), status, stat, errmsg)) return
      path(:) = int(wide, int32)
      if (present(transient)) transient = int(before, int32)
      if (present(period)) period = int(turn, int32)
   end subroutine

   recursive subroutine walks_32(self, transient, period, attractor, memory, steps, threads, stat, &
                                 errmsg)
      class(randlink_medium), intent(in) :: self
      integer(int32), intent(out) :: transient(:), period(:), attractor(:)
      class(*), intent(in), optional :: memory, steps, threads
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      integer(int64), allocatable :: before(:), turn(:), label(:)
      integer :: status

      allocate (before(size(transient, kind=int64)), turn(size(period, kind=int64)), &
                label(size(attractor, kind=int64)), stat=status)
      if (.not. can_narrow(self%token%n, status, stat, errmsg)) return
      call walks_64(self, before, turn, label, memory, steps, threads, stat, errmsg)
      if (.not. succeeded(stat)) return
      if (.not. can_narrow(max(maxval(before), maxval(turn)), 0, stat, errmsg)) return
      transient = int(before, int32)
      period = int(turn, int32)
      attractor = int(label, int32)
   end subroutine

   ! Whether answers up to `largest` fit 32 bits, and an allocation gave `status` 0. Reports if not.
   recursive logical function can_narrow(largest, status, stat, errmsg)
      integer(int64), intent(in) :: largest
      integer, intent(in) :: status
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg
      type(outcome) :: so_far

      call require(so_far, largest <= huge(0_int32), &
                   'the answer may not fit 32-bit integers: use integer(int64) arrays')
      call require_memory(so_far, status)
      call report(so_far, stat, errmsg)
      can_narrow = ok(so_far)
   end function

   ! Whether an array's elements surely lie side by side. If they do not, a compiler gives C a copy,
   ! which may overflow the stack; so the copy is made here. gfortran 8 has no is_contiguous.

   pure recursive logical function packed_reals(a) result(packed)
      real(real64), intent(in), target :: a(:)

      packed = size(a, kind=int64) < 2
      if (.not. packed) packed = gap(c_loc(a(1)), c_loc(a(2))) == 1
   end function

   pure recursive logical function packed_real_table(a) result(packed)
      real(real64), intent(in), target :: a(:, :)

      packed = min(size(a, 1, int64), size(a, 2, int64)) > 1
      if (packed) packed = gap(c_loc(a(1, 1)), c_loc(a(2, 1))) == 1 .and. &
                           gap(c_loc(a(1, 1)), c_loc(a(1, 2))) == size(a, 1, int64)
   end function

   pure recursive logical function packed_integers(a) result(packed)
      integer(int64), intent(in), target :: a(:)

      packed = size(a, kind=int64) < 2
      if (.not. packed) packed = gap(c_loc(a(1)), c_loc(a(2))) == 1
   end function

   pure recursive logical function packed_integer_table(a) result(packed)
      integer(int64), intent(in), target :: a(:, :)

      packed = min(size(a, 1, int64), size(a, 2, int64)) > 1
      if (packed) packed = gap(c_loc(a(1, 1)), c_loc(a(2, 1))) == 1 .and. &
                           gap(c_loc(a(1, 1)), c_loc(a(1, 2))) == size(a, 1, int64)
   end function

   ! In elements of 8 bytes, or 0 if it is no whole number of them.
   pure recursive integer(int64) function gap(from, to)
      type(c_ptr), value :: from, to

      gap = transfer(to, 0_c_intptr_t) - transfer(from, 0_c_intptr_t)
      gap = merge(gap/8, 0_int64, mod(gap, 8_int64) == 0)
   end function

   ! Arguments. Points are checked here, because the library's messages count them from 0.

   ! What the library's functions take for a medium. It is good for this thread and this call.
   recursive type(c_ptr) function handle(so_far, self)
      type(outcome), intent(inout) :: so_far
      type(randlink_medium), intent(in) :: self

      handle = c_null_ptr
      if (.not. ok(so_far)) return
      handle = randlink_fortran_medium(self%token)
      call check(so_far, c_associated(handle))
   end function

   recursive integer(int64) function whole(so_far, name, number, if_absent)
      type(outcome), intent(inout) :: so_far
      character(*), intent(in) :: name
      class(*), intent(in), optional :: number
      integer(int64), intent(in) :: if_absent

      whole = if_absent
      if (.not. present(number)) return
      select type (number)
      type is (integer(int32))
         whole = number
      type is (integer(int64))
         whole = number
      class default
         call require(so_far, .false., name//' must be an integer of 32 or 64 bits')
      end select
   end function

   recursive integer(c_int) function thread_limit(so_far, threads)
      type(outcome), intent(inout) :: so_far
      class(*), intent(in), optional :: threads
      integer(int64) :: asked

      asked = whole(so_far, 'threads', threads, 1_int64)
      call require(so_far, asked >= 0, 'threads must not be negative')
      thread_limit = int(max(0_int64, min(asked, int(huge(0_c_int), int64))), c_int)
   end function

   recursive integer(int64) function step_limit(so_far, steps)
      type(outcome), intent(inout) :: so_far
      class(*), intent(in), optional :: steps

      step_limit = whole(so_far, 'steps', steps, until_cycle)
      call require(so_far, step_limit >= 0 .or. .not. present(steps), &
                   'steps must be 0 or more; leave it out to walk until the cycle')
   end function

   ! How many points come before those of an array that has room for `count`.
   recursive integer(int64) function span_offset(so_far, self, array, count, first) result(offset)
      type(outcome), intent(inout) :: so_far
      type(randlink_medium), intent(in) :: self
      character(*), intent(in) :: array
      integer(int64), intent(in) :: count
      class(*), intent(in), optional :: first

      call require_open(so_far, self)
      if (.not. present(first) .and. count /= self%token%n) call require(so_far, .false., &
         array//' has room for '//trim(decimal(count))//' points and the medium has '// &
         trim(decimal(self%token%n))//': give it room for all, or pass first')
      offset = max(whole(so_far, 'first', first, 1_int64), 0_int64) - 1
      call require_span(so_far, self, offset, count)
   end function

   recursive subroutine require_span(so_far, self, offset, count)
      type(outcome), intent(inout) :: so_far
      type(randlink_medium), intent(in) :: self
      integer(int64), intent(in) :: offset, count

      call require_open(so_far, self)
      call require(so_far, offset >= 0, 'first must be 1 or more')
      call require(so_far, count >= 0, 'last must be at least first - 1')
      if (ok(so_far) .and. count > self%token%n - offset) call require(so_far, .false., &
         trim(decimal(count))//' points from point '//trim(decimal(offset + 1))// &
         ' on would pass the last one, which is '//trim(decimal(self%token%n)))
   end subroutine

   recursive subroutine require_point(so_far, self, name, point)
      type(outcome), intent(inout) :: so_far
      type(randlink_medium), intent(in) :: self
      character(*), intent(in) :: name
      integer(int64), intent(in) :: point

      call require_open(so_far, self)
      if (point < 1 .or. point > self%token%n) call require(so_far, .false., &
         name//' must be from 1 to '//trim(decimal(self%token%n))//', not '//trim(decimal(point)))
   end subroutine

   recursive subroutine require_open(so_far, self)
      type(outcome), intent(inout) :: so_far
      type(randlink_medium), intent(in) :: self

      call require(so_far, self%token%n > 0, 'the medium is not open')
   end subroutine

   recursive subroutine require_memory(so_far, status)
      type(outcome), intent(inout) :: so_far
      integer, intent(in) :: status

      call require(so_far, status == 0, 'there is not enough memory for the answer')
   end subroutine

   ! Failures.

   recursive subroutine require(so_far, condition, failure)
      type(outcome), intent(inout) :: so_far
      logical, intent(in) :: condition
      character(*), intent(in) :: failure

      if (ok(so_far) .and. .not. condition) so_far%failure = failure
   end subroutine

   ! Takes the library's message, unless its call worked.
   recursive subroutine check(so_far, worked)
      type(outcome), intent(inout) :: so_far
      logical, intent(in) :: worked

      if (.not. worked) call copy_text(randlink_error(), so_far%failure)
   end subroutine

   recursive subroutine report(so_far, stat, errmsg)
      type(outcome), intent(in) :: so_far
      integer, intent(out), optional :: stat
      character(*), intent(inout), optional :: errmsg

      if (present(stat)) stat = merge(0, 1, ok(so_far))
      if (ok(so_far)) return
      if (present(errmsg)) errmsg = so_far%failure
      if (present(stat)) return
      ! The caller may be inside a write statement, where another would wait for ever.
      call randlink_fortran_complain(so_far%failure, len(so_far%failure, c_size_t))
      error stop 1
   end subroutine

   pure recursive logical function ok(so_far)
      type(outcome), intent(in) :: so_far

      ok = .not. allocated(so_far%failure)
   end function

   ! With no `stat`, a call that returned has succeeded.
   pure recursive logical function succeeded(stat)
      integer, intent(in), optional :: stat

      succeeded = .true.
      if (present(stat)) succeeded = stat == 0
   end function

   pure recursive character(20) function decimal(number)
      integer(int64), intent(in) :: number

      write (decimal, '(i0)') number
   end function

   recursive subroutine copy_text(pointer, text)
      type(c_ptr), intent(in) :: pointer
      character(:), allocatable, intent(out) :: text
      character(kind=c_char), pointer :: letters(:)

      call c_f_pointer(pointer, letters, [strlen(pointer)])
      allocate (character(size(letters)) :: text)
      text(:) = transfer(letters, text)
   end subroutine

end module
