* Reads every flight through a view, again and again until cancelled.
SCAN     CSECT
         LR    12,15
         USING SCAN,12
AGAIN    MFVIEW
         XC    FLIGHT(256),FLIGHT
NEXT     MFBROWSE FLIGHTS,AREA=FLIGHT,LENGTH=L'FLIGHT,FROM=NEXT
         LTR   15,15
         BZ    NEXT
         MFVIEW END
         B     AGAIN
         LTORG
FLIGHT   DS    CL2048
         END
