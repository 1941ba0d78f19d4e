* Returns how often DOES has added to the counter.
COUNT    CSECT
         LR    12,15
         USING COUNT,12
         LR    11,14
         MFREAD COUNTS,AREA=RECORD,LENGTH=5
         L     15,TOTAL
         BR    11
         DS    0F
         DS    CL3
RECORD   DC    C'C'
TOTAL    DC    F'0'
         END
