# Built here so that they meet the project's warnings and static analysis.
foreach(example send pipeline)
  add_executable(example_${example} ${example}.c)
  target_include_directories(example_${example} PRIVATE ${CMAKE_SOURCE_DIR}/monitor/client)
  target_link_libraries(example_${example} PRIVATE client_shared)
  set_target_properties(example_${example} PROPERTIES OUTPUT_NAME ${example}
                        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/examples)
endforeach()
