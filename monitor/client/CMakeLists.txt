tp360_library(client protocol lib::zmq Threads::Threads)

# libtp360.so, for other people's programs: the same code with the messages compiled in.
get_target_property(sources client SOURCES)
set(messages ${CMAKE_BINARY_DIR}/generated/tp360.pb-c.c)
set_source_files_properties(${messages} PROPERTIES GENERATED ON)
add_library(client_shared SHARED ${sources} ../protocol/messages.c ${messages})
add_dependencies(client_shared protocol_messages)
target_link_libraries(client_shared PRIVATE lib::protobuf_c lib::zmq Threads::Threads)
target_link_options(client_shared PRIVATE
                    -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(client_shared PROPERTIES OUTPUT_NAME tp360 VERSION ${PROJECT_VERSION}
                      SOVERSION 0 PUBLIC_HEADER tp360.h
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib)
install(TARGETS client_shared)

# The file finds the prefix from its own place, so it is right wherever it is installed.
file(RELATIVE_PATH prefix_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" prefix_from_pkgconfig ${prefix_from_pkgconfig})
configure_file(tp360.pc.in tp360.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/tp360.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
