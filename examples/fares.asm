* Lists the tickets in the file TICKETS and totals their fares.
FARES    CSECT
         SAVE  (14,12)
         LR    12,15
         USING FARES,12
         ST    13,SAVEAREA+4      Chain our save area to the caller's
         LA    13,SAVEAREA
         OPEN  (TICKETS,(INPUT),REPORT,(OUTPUT))
NEXT     GET   TICKETS,TICKET     Goes to DONE after the last record
         PACK  AMOUNT,FARE
         AP    TOTAL,AMOUNT
         MVC   WHO,NAME
         BAL   11,PRINT
         B     NEXT
DONE     MVC   WHO,=CL20'TOTAL'
         ZAP   AMOUNT,TOTAL
         BAL   11,PRINT
         CLOSE (TICKETS,,REPORT)
         L     13,SAVEAREA+4
         RETURN (14,12),RC=0
PRINT    MVC   PRICE,=X'4020206B2021204B2020'
         ED    PRICE,AMOUNT       Cents become 1,234.50
         PUT   REPORT,LINE
         BR    11
TICKETS  DCB   DDNAME=TICKETS,MACRF=GM,RECFM=FB,LRECL=26,EODAD=DONE
REPORT   DCB   DDNAME=SYSPRINT,MACRF=PM,RECFM=FB,LRECL=30
SAVEAREA DS    18F
TICKET   DS    0CL26
NAME     DS    CL20
FARE     DS    ZL6                In cents
LINE     DS    0CL30
WHO      DS    CL20
PRICE    DS    CL10
AMOUNT   DS    PL4
TOTAL    DC    PL4'0'
         END   FARES
