* The sieve of Eratosthenes, for the primes below 8192.
* In: R1 passes.  Out: R0 the primes found in all passes.
SIEVE    CSECT
         USING SIEVE,12
         LR    12,15
         SR    0,0
         LA    7,FLAGS
         LR    5,7
         A     5,=F'8191'          The last flag: the limit for BXLE
PASS     LR    2,7
         LA    3,8192/256
FILL     MVI   0(2),1
         MVC   1(255,2),0(2)
         LA    2,256(,2)
         BCT   3,FILL
         LA    4,2                 The candidate, and the step
TRY      LA    2,0(4,7)
         CLI   0(2),0
         BE    NEXT
         AH    0,=H'1'
         BXH   2,4,NEXT
STRIKE   MVI   0(2),0
         BXLE  2,4,STRIKE
NEXT     LA    4,1(,4)
         C     4,=F'8192'
         BL    TRY
         BCT   1,PASS
         BR    14
         LTORG
FLAGS    DS    8192X
         END
