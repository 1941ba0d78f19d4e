* Load, add, store and branch: each pass adds every word of a table
* to the word after it.
* In: R1 passes.  Out: R0 the last word.
ADDLOOP  CSECT
         USING ADDLOOP,12
         LR    12,15
         LA    4,4                 Step and limit for BXLE
         LA    5,4*254
PASS     SR    3,3
NEXT     L     2,TABLE(3)
         A     2,TABLE+4(3)
         ST    2,TABLE+4(3)
         BXLE  3,4,NEXT
         N     2,=X'0000FFFF'      Start the next pass from small sums
         ST    2,RESULT
         MVC   TABLE+4(256),ONES
         MVC   TABLE+260(256),ONES
         MVC   TABLE+516(256),ONES
         MVC   TABLE+772(252),ONES
         ST    2,TABLE
         BCT   1,PASS
         L     0,RESULT
         BR    14
         LTORG
RESULT   DS    F
ONES     DC    64F'1'
TABLE    DC    256F'1'
         END
