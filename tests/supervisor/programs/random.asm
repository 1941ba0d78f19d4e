* What the tasks of random_calls.c run: SVC 203 makes up the next call.

*MODULE R0 RENT MAIN
R0       CSECT
         SVC   203
*MODULE R1 RENT
R1       CSECT
         SVC   203
*MODULE R2 REUS
R2       CSECT
         SVC   203
*MODULE R3 MAIN
R3       CSECT
         SVC   203
         DS    5000X
*MODULE R4
*LINK OVERLAY ONE
*LINK INSERT LEFT
*LINK OVERLAY ONE
*LINK INSERT RIGHT
R4       CSECT
         SVC   203
         DC    V(LEFT,RIGHT)
LEFT     CSECT
         SVC   203
RIGHT    CSECT
         SVC   203
*MODULE R5 REUS OL
R5       CSECT
         SVC   203
