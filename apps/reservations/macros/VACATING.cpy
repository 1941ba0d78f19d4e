* VACATING: gives up the seats of a segment in hand. Needs ITEMS.
*
* In: SALE, a copy of its SG_SALE. Seats that were never ended go back
* at once, and the others at the end. Changes THIS.
VACATE_SEATS ROUTINE
         LA    THIS,BK_ITEMS
         DO    WHILE=(CLI,IT_SIZE,NE,0)
           IF    (CLI,IT_TYPE,NE,IT_SEAT),OR,(CLC,SG_SALE,NE,SALE)
             NEXTITEM
           ELSEIF (CLC,SG_STATUS,EQ,=C'HK')
             MVI   IT_TYPE,IT_VACATING
             OI    WK_STATE,WK_CHANGED+WK_UNSETTLED
           ELSE
             INVOKE RESSTOCK,GIVE_BACK
             PERFORM DROP_ITEM
           ENDIF
         ENDDO
         ENDROUT
