tp360_library(base)
target_compile_definitions(base PUBLIC TP360_VERSION="${PROJECT_VERSION}")
