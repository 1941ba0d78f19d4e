* Packed decimal with editing: a payroll line for each pass.  The pay
* is hours times rate, rounded to cents.
* In: R1 passes.  Out: R0 the last 9 digits of the total, plus the
* lengths of the edited amounts.
DECIMAL  CSECT
         USING DECIMAL,12
         LR    12,15
         SR    0,0
         LR    9,1
PASS     LR    2,9
         N     2,=F'511'           Tenths of an hour
         CVD   2,DOUBLE
         UNPK  HOURS,DOUBLE
         PACK  PAY,HOURS
         MP    PAY,RATE
         SRP   PAY,64-1,5
         CP    PAY,LIMIT
         BNH   KEEP
         SP    PAY,LEVY
KEEP     AP    TOTAL,PAY
         MVC   AMOUNT,PATTERN
         LA    1,AMOUNT+6          Where significance is forced
         EDMK  AMOUNT,PAY+3
         LA    2,AMOUNT+L'AMOUNT
         SR    2,1
         ALR   0,2
         BCT   9,PASS
         ZAP   DOUBLE,TOTAL+3(5)
         CVB   2,DOUBLE
         ALR   0,2
         BR    14
         LTORG
DOUBLE   DS    D
TOTAL    DC    PL8'0'
PAY      DS    PL7
RATE     DC    PL3'2375'
LIMIT    DC    PL4'100000'
LEVY     DC    PL2'250'
HOURS    DS    CL4
PATTERN  DC    X'4020206B2021204B2020'
AMOUNT   DS    CL10
         END
