tp360_tests(client base client)
add_dependencies(test_client tp360 example_send example_pipeline)
