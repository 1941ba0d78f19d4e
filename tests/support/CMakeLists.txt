tp360_library(test_support base)
target_compile_definitions(test_support PUBLIC SOURCE_ROOT="${CMAKE_SOURCE_DIR}"
                                               BUILD_ROOT="${CMAKE_BINARY_DIR}")
