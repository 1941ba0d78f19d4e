find_program(PROTOC_C protoc-c REQUIRED)
set(out ${CMAKE_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${out})
add_custom_command(
  OUTPUT ${out}/tp360.pb-c.c ${out}/tp360.pb-c.h
  COMMAND ${PROTOC_C} --c_out=${out} -I${CMAKE_CURRENT_SOURCE_DIR} tp360.proto
  DEPENDS tp360.proto)
add_library(protocol_messages STATIC ${out}/tp360.pb-c.c)
target_link_libraries(protocol_messages PUBLIC lib::protobuf_c)
install(FILES tp360.proto DESTINATION share/tp360)

tp360_library(protocol protocol_messages)
