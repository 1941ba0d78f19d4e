tp360_share(${CMAKE_CURRENT_SOURCE_DIR} proclib)
