tp360_tests(client base client)
