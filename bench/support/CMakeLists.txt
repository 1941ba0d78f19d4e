tp360_library(bench_support base test_support)
