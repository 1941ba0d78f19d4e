* RESSTATE: changes a segment's status. Reenterable.
*
*   .1HK   The passenger accepts a cleared waitlist or a new time
*
* In:   CURSOR at the entry.
         COPY  LAYOUTS
*
RESSTATE MODULE
         LA    CURSOR,1(,CURSOR)
         PERFORM READ_SEGMENT
         IF    (CLC,0(2,CURSOR),NE,=C'HK')
           MISTAKE 'HK FOLLOWS THE NUMBER OF THE SEGMENT'
         ENDIF
         LA    CURSOR,2(,CURSOR)
         PERFORM READ_END
         IF    (CLC,SG_STATUS,NE,=C'KL'),AND,(CLC,SG_STATUS,NE,=C'TK')
           DECLINE 'ONLY KL OR TK CAN BE CHANGED TO HK'
         ENDIF
         MVC   SG_STATUS,=C'HK'
         OI    WK_STATE,WK_CHANGED
         OI    CX_FLAGS,CX_SHOW_LATER
         B     ACCEPT
*
         COPY  SCANNING
         COPY  SEGMENTS
         ENDMOD
         END
