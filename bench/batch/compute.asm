* Keeps the CPU busy: as many million rounds of a shift-register
* generator as the PARM's nine digits say.
COMPUTE  CSECT
         USING COMPUTE,15
         L     1,0(,1)
         PACK  NUMBER,2(9,1)
         CVB   2,NUMBER            Millions left
         LA    3,1                 The generator's state
MILLION  L     4,=F'1000000'
ROUND    LR    5,3
         SLL   5,13
         XR    3,5
         LR    5,3
         SRL   5,17
         XR    3,5
         LR    5,3
         SLL   5,5
         XR    3,5
         ST    3,STATE
         BCT   4,ROUND
         BCT   2,MILLION
         SR    15,15
         BR    14
         LTORG
         DC    0D'0'
NUMBER   DS    D
STATE    DS    F
         END
