* Floating point: the sum of the size of half a cubic, by the rule of
* Horner, at 64 points from -8 on.  Every step is exact.
* In: R1 passes.  Out: R0 the last 32 bits of 128 times the sum.
FLOATING CSECT
         USING FLOATING,12
         LR    12,15
         SDR   4,4                 The sum
PASS     LD    2,=D'-8'
         LA    2,64
POINT    LDR   0,2
         MD    0,=D'3'
         AD    0,=D'5'
         MDR   0,2
         SD    0,=D'7'
         MDR   0,2
         DD    0,=D'2'
         LPDR  0,0
         ADR   4,0
         AD    2,=D'0.25'
         BCT   2,POINT
         BCT   1,PASS
         MD    4,=D'128'
         AW    4,UNITS             Shifts it to a whole number
         STD   4,RESULT
         L     0,RESULT+4
         BR    14
UNITS    DC    0D'0',X'4E00000000000000'
RESULT   DS    D
         LTORG
         END
