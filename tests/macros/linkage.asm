* Runs each form of SAVE, RETURN and CALL. Returns 0, or abends.
MAIN     CSECT
         YREGS
         SAVE  (14,12),,*
         LR    R12,R15
         USING MAIN,R12
         ST    R13,AREA+4
         LA    R13,AREA
         L     R2,MAIN+4
         CHECKEQ R2,X'04D4C1C9'
         LA    R3,TWENTY
         LA    R4,44
         CALL  SUM,(ONE,(R3),=F'300'),VL,ID=7
         CHECKEQ R15,321
         CHECKEQ R4,44
         LH    R2,2(,R14)
         CHECKEQ R2,7
         L     R15,=V(SUM)
         CALL  (15),(ONE,(R3)),VL
         CHECKEQ R15,21
         CALL  SUM,MF=(E,LIST)
         CHECKEQ R15,2
         CALL  SUM,(,TWENTY),VL,MF=(E,LIST)
         CHECKEQ R15,21
         LA    R5,AREA+72
         L     R6,=V(SUM)
         CALL  (R6),((R3),0(R3),ONE),VL,MF=(E,(R5))
         CHECKEQ R15,41
         CALL  MARK
         CHECKEQ R15,12
         CHECKEQ R3,TWENTY
         CHECKEQ R4,44
         SR    R2,R2
         IC    R2,AREA+12
         CHECKEQ R2,X'FF'
         CALL  NAMED
         CHECKEQ R15,5
         L     R13,AREA+4
         RETURN (14,12),RC=0
LIST     CALL  ,(ONE,ONE),VL,MF=L
ONE      DC    F'1'
TWENTY   DC    F'20'
AREA     DS    21F
         LTORG
         DROP  R12
* Returns the sum of the words in its list.
SUM      CSECT
         SAVE  (R14,R12),,'ADDS ''EM'
         BALR  R12,0
         USING *,R12
         SR    R15,R15
         DO    UNTIL=(LTR,R4,R4,M)
           L     R4,0(,R1)
           A     R15,0(,R4)
           LA    R1,4(,R1)
         ENDDO
         RETURN (R14,R12),RC=(15)
         DROP  R12
MARK     CSECT
         SAVE  (R3,R4),T
         LM    R3,R4,0(R15)
         RETURN (3,4),T,RC=12
LINK     EQU   14
NAMED    CSECT
         SAVE  (LINK,2)
         LA    R2,5
         SR    R14,R14
         RETURN (LINK,2),RC=(R2)
         END   MAIN
