! Makes a bad call inside a write statement to the unit argv[1], first with stat and then without.

program writing
   use randlink
   implicit none
   type(randlink_medium) :: m
   character(40) :: text
   integer :: unit, stat

   call get_command_argument(1, text)
   read (text, *) unit
   call m%open('v1,link,n=5,seed=42')
   write (unit, '(f4.1)') m%distance(1, 6, stat)
   flush (unit)
   write (unit, *) m%distance(0, 1)
end program
