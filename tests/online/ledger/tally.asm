* Counts its uses in its own storage, and waits in the middle of doing
* so: the count is right only if its users take turns.
* Output: R15 = the new count.
TALLY    CSECT
         USING TALLY,12
         STM   14,12,12(13)
         LR    12,15
         L     2,COUNT
         STIMER WAIT,TUINTVL=MOMENT
         LA    15,1(,2)
         ST    15,COUNT
         L     14,12(,13)
         LM    0,12,20(13)
         BR    14
COUNT    DC    F'0'
MOMENT   DC    F'20'
         END
