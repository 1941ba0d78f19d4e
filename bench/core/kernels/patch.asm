* A loop that patches its own branch, so that passes take turns at two
* paths, and the length of one of its own moves.
* In: R1 passes.  Out: R0 a checksum.
PATCH    CSECT
         USING PATCH,12
         LR    12,15
         SR    0,0
PASS     XI    SWITCH+1,X'F0'
SWITCH   NOP   ODD
         ALR   0,0
         B     JOIN
ODD      XR    0,1
JOIN     LA    2,3
         NR    2,1
         STC   2,MOVE+1
         XC    FIELD,FIELD
MOVE     MVC   FIELD(0),DIGITS
         AL    0,FIELD
         BCT   1,PASS
         BR    14
FIELD    DS    F
DIGITS   DC    X'01020304'
         END
