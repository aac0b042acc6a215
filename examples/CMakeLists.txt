causal_add_program(hello hello/hello.cpp)
causal_add_program(bank bank/account.cpp bank/auditor.cpp bank/manager.cpp
                   bank/offices.cpp bank/vault.cpp bank/main.cpp)
target_link_libraries(bank PRIVATE causal::net causal::store causal_local_nodes)
causal_add_program(leader leader/failover.cpp leader/main.cpp leader/member.cpp)
target_link_libraries(leader PRIVATE causal::net causal_local_nodes)
causal_add_program(crawl crawl/crawl.cpp)
causal_add_program(deadlock deadlock/deadlock.cpp)
