* Adds up the numbers on standard input, any number of them to a line.
SUM      CSECT
         USING SUM,15
         SR    3,3                R3 is the total
NEXTCARD XREAD CARD,80
         BNZ   DONE               Condition code 1: no more lines
         LA    1,CARD
NEXTNUM  XDECI 2,0(,1)            Takes a number; R1 moves past it
         BO    NEXTCARD           Condition code 3: there was none
         AR    3,2
         B     NEXTNUM
DONE     XDECO 3,TOTAL
         XPRNT LINE,LINELEN
         SR    15,15
         BR    14
LINE     DC    C' TOTAL'          The blank is carriage control
TOTAL    DS    CL12
LINELEN  EQU   *-LINE
CARD     DS    CL80
         DC    C'*'               Stops XDECI at the end of the card
         END   SUM
