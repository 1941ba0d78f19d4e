tp360_tests(jobs base client)
