tp360_tests(store store site_store)
add_dependencies(test_store tp360 tp360-res)

# ThreadSanitizer cannot share a program with ASan, so this one compiles the store again.
if(NOT TP360_SANITIZE)
  get_target_property(store_sources store SOURCES)
  add_executable(store_threads threads/main.c fixture.c ${store_sources})
  target_compile_options(store_threads PRIVATE -O1 -fsanitize=thread)
  target_link_options(store_threads PRIVATE -fsanitize=thread)
  target_link_libraries(store_threads PRIVATE base lib::lmdb lib::xxhash Threads::Threads)
  set_target_properties(store_threads PROPERTIES
                        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  target_compile_definitions(test_store PRIVATE THREADS_PROGRAM="$<TARGET_FILE:store_threads>")
  add_dependencies(test_store store_threads)
endif()
