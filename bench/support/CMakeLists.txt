tp360_library(bench_support base loadgen test_support m)
