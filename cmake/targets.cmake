# A folder is one target, made of its .c files. Its arguments name all that it may use.

function(tp360_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  if(sources)
    add_library(${name} STATIC ${sources})
    target_link_libraries(${name} PUBLIC ${ARGN})
  else()
    add_library(${name} INTERFACE)
    target_link_libraries(${name} INTERFACE ${ARGN})
  endif()
endfunction()

function(tp360_use_allocator name)
  if(NOT TP360_SANITIZE AND NOT TP360_RACES) # jemalloc crashes beside the sanitizers.
    target_link_libraries(${name} PRIVATE -Wl,--push-state,--no-as-needed lib::jemalloc
                                          -Wl,--pop-state)
  endif()
endfunction()

# A transaction passes through dozens of small functions in other files, so the service is compiled
# again as a whole when it is linked. Other programs use the ordinary code in the same objects.
if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_BUILD_TYPE STREQUAL Release AND NOT TP360_SANITIZE
   AND NOT TP360_RACES)
  add_compile_options(-flto -ffat-lto-objects --param=max-inline-insns-auto=60)
  add_link_options($<IF:$<BOOL:$<TARGET_PROPERTY:TP360_WHOLE_PROGRAM>>,-flto=auto,-fno-lto>)
endif()

# bin/NAME from the folder's main.c. The rest of the folder is a library, so tests can link it.
function(tp360_program name)
  add_executable(${name} main.c)
  target_link_libraries(${name} PRIVATE ${ARGN})
  tp360_use_allocator(${name})
  install(TARGETS ${name})
endfunction()

# Puts a folder under share/tp360, where the programs look for it: linked in the build tree,
# copied on installation.
function(tp360_share folder destination)
  get_filename_component(parent ${CMAKE_BINARY_DIR}/share/tp360/${destination} DIRECTORY)
  file(MAKE_DIRECTORY ${parent})
  file(CREATE_LINK ${folder} ${CMAKE_BINARY_DIR}/share/tp360/${destination} SYMBOLIC)
  install(DIRECTORY ${folder}/ DESTINATION share/tp360/${destination}
          PATTERN CMakeLists.txt EXCLUDE PATTERN tool EXCLUDE)
endfunction()

# test/NAME: the Criterion suite of the folder.
function(tp360_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE test_support lib::criterion ${ARGN})
  # Criterion's macros expand to conversions that the warning objects to.
  target_compile_options(test_${name} PRIVATE -Wno-conversion -fno-lto)
  set_target_properties(test_${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/test)
endfunction()

# benchmark/NAME: the benchmark of the folder.
function(tp360_benchmark name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  add_executable(bench_${name} ${sources})
  target_link_libraries(bench_${name} PRIVATE bench_support ${ARGN})
  tp360_use_allocator(bench_${name})
  set_target_properties(bench_${name} PROPERTIES OUTPUT_NAME ${name}
                        RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/benchmark)
endfunction()

function(tp360_add_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()
