# For find_package(randlink). Paths start from this file, so the installation may be moved.

get_filename_component(_randlink_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(_randlink_prefix "${_randlink_prefix}/../../.." ABSOLUTE)

if(NOT TARGET randlink::randlink)
  add_library(randlink::randlink SHARED IMPORTED)
  set_target_properties(randlink::randlink PROPERTIES
    IMPORTED_LOCATION "${_randlink_prefix}/lib/librandlink.so.1"
    IMPORTED_SONAME librandlink.so.1
    INTERFACE_INCLUDE_DIRECTORIES "${_randlink_prefix}/include")
endif()

# Compiled modules differ between compilers, so a project with Fortran compiles this one, once.
if(CMAKE_Fortran_COMPILER_LOADED)
  if(NOT TARGET randlink_fortran_module)
    add_library(randlink_fortran_module STATIC EXCLUDE_FROM_ALL
      "${_randlink_prefix}/include/randlink.f90")
    set_target_properties(randlink_fortran_module PROPERTIES
      Fortran_FORMAT FREE
      Fortran_MODULE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/randlink_fortran_module"
      INTERFACE_INCLUDE_DIRECTORIES "${CMAKE_CURRENT_BINARY_DIR}/randlink_fortran_module"
      POSITION_INDEPENDENT_CODE ON)
    file(MAKE_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/randlink_fortran_module")
    # The module calls the library, so it must also come before it when a program is linked.
    target_link_libraries(randlink_fortran_module PRIVATE "${_randlink_prefix}/lib/librandlink.so.1")
  endif()
  set_target_properties(randlink::randlink PROPERTIES
    INTERFACE_LINK_LIBRARIES randlink_fortran_module)
endif()

unset(_randlink_prefix)
