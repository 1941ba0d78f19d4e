tp360_tests(store store)
