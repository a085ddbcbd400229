! Writes the bytes of the medium argv[2] to the file argv[1]. With no argv[2], reads them back, as a
! process that was sent them would, and prints the permalink and a distance.

program sent
   use, intrinsic :: iso_fortran_env, only: int8
   use randlink
   implicit none
   type(randlink_medium) :: m
   integer(int8) :: bytes(storage_size(m)/8)
   character(1000) :: text
   integer :: unit

   call get_command_argument(1, text)
   open (newunit=unit, file=text, access='stream')
   call get_command_argument(2, text)
   if (text /= '') then
      call m%open(text)
      write (unit) transfer(m, bytes)
   else
      read (unit) bytes
      m = transfer(bytes, m)
   end if
   print *, m%distance(1, 2), m%permalink()
end program
