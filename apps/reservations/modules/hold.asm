* RESHOLD: keeps a terminal's hold record true. Reenterable.
*
* Runs after a message that changed which seats are sold but not ended.
* The record accounts for those seats, and says since when.
*
* In:   the work area.
* Out:  the old hold deleted and, if there are such seats, a new one.
* Uses: R4 the record, R5 its length.
         COPY  LAYOUTS
*
RESHOLD  MODULE
         IF    (OC,WK_HOLD,WK_HOLD,NZ)
           MFDELETE HOLDS,AREA=WK_HOLD
           IF    (LTR,R15,R15,NZ)
             ABEND 104          Only its own terminal deletes a hold
           ENDIF
           XC    WK_HOLD,WK_HOLD
         ENDIF
         GETMAIN R,LV=HD_ROOM
         LR    R4,R1
         USING HOLD,R4
         LA    R5,HD_ITEMS-HOLD
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,EQ,IT_SEGMENT),AND,                      X
               (CLC,SG_STATUS,EQ,=C'SS')
             LA    R1,HOLD(R5)
             MVC   0(SG_SIZE,R1),ITEM
             LA    R5,SG_SIZE(,R5)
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
         FREEMAIN R,LV=HD_ROOM,A=(R4)
         B     ACCEPT
         ENDMOD
         END
