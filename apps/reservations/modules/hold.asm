* RESHOLD: keeps a terminal's hold record true. Reenterable.
*
* RENEW runs after a message that changed which seats are sold or
* assigned but not ended. The record accounts for those seats, and says
* since when. LAPSE runs when RESCATCH has taken them back.
*
* In:   CX_FUNCTION and the work area.
* Out:  RENEW: the old hold deleted and, if there are SS items, a new
*       one. LAPSE: those items with status NO.
* Uses: R4 the record, R5 its length.
         COPY  LAYOUTS
*
RESHOLD  MODULE
         CLI   CX_FUNCTION,LAPSE
         BE    MARK_LAPSED
         IF    (OC,WK_HOLD,WK_HOLD,NZ)
           MFDELETE HOLDS,AREA=WK_HOLD
           IF    (LTR,R15,R15,NZ)
             ABEND 104          RESROUTE has just held it
           ENDIF
           XC    WK_HOLD,WK_HOLD
         ENDIF
         GETMAIN R,LV=HD_ROOM+SG_SIZE
         LR    R4,R1
         USING HOLD,R4
         LA    R5,HD_ITEMS-HOLD
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           PERFORM TEST_HELD
           IF    (E)
             LA    R1,HOLD(R5)
             MVC   0(SG_SIZE,R1),ITEM
             SR    R1,R1
             IC    R1,IT_SIZE
             AR    R5,R1
           ENDIF
           NEXTITEM
         ENDDO
         IF    (CH,R5,GT,=Y(HD_ITEMS-HOLD))
           MVC   HD_TIME,TXTIME
           MFSERIAL HOLDS       Terminal names need not be unique
           ST    R1,HD_SERIAL
           MVI   HD_VERSION,LAYOUT_VERSION
           MFADD HOLDS,AREA=HOLD,LENGTH=(R5)
           MVC   WK_HOLD,HD_KEY
         ENDIF
         FREEMAIN R,LV=HD_ROOM+SG_SIZE,A=(R4)
         B     ACCEPT
*
MARK_LAPSED DS 0H
         XC    WK_HOLD,WK_HOLD
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           PERFORM TEST_HELD
           IF    (E)
             MVC   SG_STATUS,=C'NO'
           ENDIF
           NEXTITEM
         ENDDO
         PUTS  'THE HOLD TIMED OUT. WHAT SHOWS NO IS BACK ON SALE'
         PERFORM SAY
         B     ACCEPT
*
* Out: condition code equal if THIS belongs in the hold.
TEST_HELD ROUTINE LEAF
         IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),OR,(CLI,IT_TYPE,EQ,IT_SEAT)
           CLC   SG_STATUS,=C'SS'
         ENDIF
         ENDROUT
*
         COPY  LINES
         ENDMOD
         END
