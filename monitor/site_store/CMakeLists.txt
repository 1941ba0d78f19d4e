# The schema is compiled in, as the bytes of a C string.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS schema.sql)
file(READ schema.sql schema HEX)
string(REGEX REPLACE "(..)" "0x\\1," schema "${schema}")
file(CONFIGURE OUTPUT ${CMAKE_BINARY_DIR}/generated/site_schema.inc CONTENT "${schema}0\n")

tp360_library(site_store base console store ${CMAKE_DL_LIBS})
target_include_directories(site_store SYSTEM PRIVATE ${pq_INCLUDE_DIRS}) # Loaded at run time.
