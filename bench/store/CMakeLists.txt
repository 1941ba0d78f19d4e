tp360_benchmark(store store test_support)
