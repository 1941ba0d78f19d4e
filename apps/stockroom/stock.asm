* STOCK: shows or changes the count of one item.
*
* Message:      BOLT      how many are there?
*               BOLT +10  ten came in
*               BOLT -3   issue three, if there are that many
* Return code:  0 accepted; 8 declined, with nothing changed
*
* All transactions share one copy of this module, so it stores only
* into its own GETMAIN area. The end of the task frees that.
         YREGS
NEXT     EQU   R2                  The next character of the message
LAST     EQU   R3                  Just past the message
CHANGE   EQU   R4                  What to add to the count
CHAR     EQU   R5
SIGN     EQU   R6                  Addresses the + or -
MOST     EQU   999999999           The highest count
*
STOCK    CSECT
         SAVE  (14,12)
         LR    R12,R15
         USING STOCK,R12
         USING TXBLOCK,R1
         L     NEXT,TXINPUT
         L     LAST,TXINLEN
         AR    LAST,NEXT
         DROP  R1
         GETMAIN R,LV=OWNSIZE
         LR    R11,R1
         USING OWN,R11
         LA    R10,RECORD
         USING ITEM,R10
*
* The first word is the item's name.
         BAL   R14,SKIP
         MVC   NAME,=CL12' '
         LA    R1,NAME
         DO    WHILE=((CR,NEXT,LT,LAST),AND,(CLI,0(NEXT),NE,C' '))
           LA    R0,NAME+L'NAME
           CR    R1,R0
           BNL   EXPLAIN           Too long
           MVC   0(1,R1),0(NEXT)
           IF    (CLI,0(R1),GE,C'a'),AND,(CLI,0(R1),LE,C'z')
             OI    0(R1),X'40'     Makes an EBCDIC letter a capital
           ENDIF
           LA    R1,1(,R1)
           LA    NEXT,1(,NEXT)
         ENDDO
         CLI   NAME,C' '
         BE    EXPLAIN
         BAL   R14,SKIP
         IF    (CR,NEXT,EQ,LAST)   Only a question
           MFREAD ITEMS,AREA=ITEM,LENGTH=ITEMSIZE
           B     SHOW              If it is not found, ONHAND is 0
         ENDIF
*
* The second word is a sign and digits.
         LR    SIGN,NEXT
         IF    (CLI,0(SIGN),NE,C'+'),AND,(CLI,0(SIGN),NE,C'-')
           B     EXPLAIN
         ENDIF
         LA    NEXT,1(,NEXT)
         SR    CHANGE,CHANGE
         DO    WHILE=((CR,NEXT,LT,LAST),AND,(CLI,0(NEXT),NE,C' '))
           IF    (CLI,0(NEXT),LT,C'0'),OR,(CLI,0(NEXT),GT,C'9')
             B     EXPLAIN
           ENDIF
           C     CHANGE,=A(MOST/10)
           BH    TOOMANY
           IC    CHAR,0(,NEXT)
           N     CHAR,=F'15'
           MH    CHANGE,=H'10'
           AR    CHANGE,CHAR
           LA    NEXT,1(,NEXT)
         ENDDO
         BAL   R14,SKIP
         IF    (CR,NEXT,NE,LAST),OR,(LTR,CHANGE,CHANGE,Z)
           B     EXPLAIN
         ENDIF
         IF    (CLI,0(SIGN),EQ,C'-')
           LCR   CHANGE,CHANGE
         ENDIF
*
* The hold makes others who want this item wait until this task ends.
         MFREAD ITEMS,AREA=ITEM,LENGTH=ITEMSIZE,HOLD=YES
         A     CHANGE,ONHAND
         BM    TOOFEW
         C     CHANGE,=A(MOST)
         BH    TOOMANY
         ST    CHANGE,ONHAND
         IF    (LTR,R15,R15,Z)     It was found
           MFUPDATE ITEMS,AREA=ITEM,LENGTH=ITEMSIZE
         ELSE
           MFADD ITEMS,AREA=ITEM,LENGTH=ITEMSIZE
         ENDIF
*
SHOW     MVC   LINENAME,NAME
         L     R0,ONHAND
         CVD   R0,PACKED
         MVC   LINECNT,=X'40202020202020202120'
         ED    LINECNT,PACKED+3
         MVC   LINETEXT,=CL12' on hand'
         REPLY AREA=LINE,LENGTH=LINESIZE
         RETURN (14,12),RC=0       The change is on disk before the
*                                  reply leaves
EXPLAIN  REPLY 'Send a name of up to 12 characters and, to change'
         REPLY 'its count, a number with a sign: BOLT +10'
         RETURN (14,12),RC=8
TOOFEW   REPLY 'There are not that many'
         RETURN (14,12),RC=8
TOOMANY  REPLY 'There is no room for that many'
         RETURN (14,12),RC=8
*
* Moves NEXT past blanks, and returns by R14.
SKIP     DO    WHILE=((CR,NEXT,LT,LAST),AND,(CLI,0(NEXT),EQ,C' '))
           LA    NEXT,1(,NEXT)
         ENDDO
         BR    R14
         LTORG
*
         TXBLOCK
         COPY  ITEM
OWN      DSECT ,                   This task's storage, zeroed at first
PACKED   DS    D
RECORD   DS    XL(ITEMSIZE)
LINE     DS    0C
LINENAME DS    CL12
LINECNT  DS    CL10
LINETEXT DS    CL12
LINESIZE EQU   *-LINE
OWNSIZE  EQU   *-OWN
         END
