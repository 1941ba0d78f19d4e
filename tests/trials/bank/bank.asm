* BANK: opens the accounts, moves money, or reads all balances. Both of
* the last pause half way, so that transactions overlap and deadlock.
*
* In:   a binary ORDER. The work area counts the terminal's transfers.
* Out:  a transfer replies with that count; R15 is 8 for an overdraft,
*       and the amount 13 abends between the debit and the credit.
*       A statement replies with every account.
* Uses: R2 the order, R4 the work area, R9 the return code, R10 return
*       from a subroutine, R12 the base, R13 the task's storage.
         YREGS
BANK     CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING BANK,R12
         USING TXBLOCK,R1
         LM    R2,R4,TXINPUT
         DROP  R1
         USING ORDER,R2
         GETMAIN R,LV=LOCALEND-LOCAL
         ST    R13,4(,R1)
         LR    R13,R1
         USING LOCAL,R13
         SR    R9,R9
         SELECT CLI,KIND+3,EQ
         WHEN  (0)
           BAL R10,OPEN
         WHEN  (1)
           BAL R10,TRANSFER
         OTHRWISE
           BAL R10,READ_ALL
         ENDSEL
         LR    R15,R9
         L     R13,4(,R13)
         RETURN (14,12),RC=(15)
*
OPEN     MVC   BALANCE,=F'1000'
         DO    FROM=(R5,8)
           ST  R5,NUMBER
           MFADD ACCOUNTS,AREA=ACCOUNT,LENGTH=12
         ENDDO
         BR    R10
*
TRANSFER L     R6,AMOUNT
         LCR   R6,R6
         MVC   NUMBER,PAYER
         BAL   R11,POST_TO
         L     R7,0(,R4)
         LA    R7,1(,R7)
         ST    R7,0(,R4)
         IF    (TM,BALANCE,X'80',O)
           MFBACK
           LA  R9,8
           BR  R10
         ENDIF
         BAL   R11,LINGER
         IF    (CLC,AMOUNT,EQ,=F'13')
           ABEND 13
         ENDIF
         L     R6,AMOUNT
         MVC   NUMBER,PAYEE
         BAL   R11,POST_TO
         REPLY AREA=(R4),LENGTH=4,LINE=NO
         BR    R10
*
* Adds R6 to the account NUMBER.
POST_TO  MFREAD ACCOUNTS,AREA=ACCOUNT,LENGTH=12,HOLD=YES
         LM    R7,R8,BALANCE
         AR    R7,R6
         LA    R8,1(,R8)
         STM   R7,R8,BALANCE
         MFUPDATE ACCOUNTS,AREA=ACCOUNT,LENGTH=12
         BR    R11
*
READ_ALL MFBROWSE ACCOUNTS,AREA=ACCOUNT,LENGTH=12
         DO    WHILE=(LTR,R15,R15,Z)
           REPLY AREA=ACCOUNT,LENGTH=12,LINE=NO
           IF  (CLC,NUMBER,EQ,PAYER)
             BAL R11,LINGER
           ENDIF
           MFBROWSE ACCOUNTS,AREA=ACCOUNT,LENGTH=12,FROM=NEXT
         ENDDO
         BR    R10
*
LINGER   IF    (CLC,PAUSE,NE,=F'0')
           STIMER WAIT,TUINTVL=PAUSE
         ENDIF
         BR    R11
         LTORG
*
ORDER    DSECT
KIND     DS    F                   0 open, 1 transfer, 2 statement
PAYER    DS    F
PAYEE    DS    F
AMOUNT   DS    F
PAUSE    DS    F                   In timer units
*
LOCAL    DSECT
         DS    18F
ACCOUNT  DS    0F
NUMBER   DS    F
BALANCE  DS    F
POSTINGS DS    F
LOCALEND DS    0D
         TXBLOCK
         END
