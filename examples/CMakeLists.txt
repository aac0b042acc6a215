causal_add_program(hello hello/hello.cpp)
causal_add_program(bank bank/account.cpp bank/auditor.cpp bank/manager.cpp
                   bank/main.cpp)
