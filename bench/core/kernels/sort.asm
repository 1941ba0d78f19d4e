* An insertion sort of 200 random words.
* In: R1 passes.  Out: R0 the sum of the medians.
SORT     CSECT
         USING SORT,12
         LR    12,15
         SR    0,0
         LA    10,4                Step and limit for BXLE
         LA    11,LAST
PASS     LA    2,TABLE
FILL     L     5,SEED
         M     4,=F'69069'
         AL    5,=F'1'
         ST    5,SEED
         SRL   5,8
         ST    5,0(,2)
         BXLE  2,10,FILL
         LA    2,TABLE+4
INSERT   L     5,0(,2)             The word to put in its place
         LR    3,2
SHIFT    SR    3,10
         L     4,0(,3)
         CR    4,5
         BNH   PLACE
         ST    4,4(,3)
         B     SHIFT
PLACE    ST    5,4(,3)
         BXLE  2,10,INSERT
         AL    0,TABLE+4*100
         BCT   1,PASS
         BR    14
         LTORG
SEED     DC    F'1'
         DC    F'-1'               Lower than any, so SHIFT stops here
TABLE    DS    199F
LAST     DS    F
         END
