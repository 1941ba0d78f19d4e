* USAGE: whether anyone still has a seat on the flight in FL_RECORD.
*
* Out: condition code zero if none is sold, held or assigned. Changes
* CX_LEG_KEY.
TEST_USE ROUTINE
         IF    (CLI,FL_STOPS,NE,0)
           CLC   FL_USES,=F'0'
           BR    R14
         ENDIF
         LA    R2,FL_CLASSES
         SR    R3,R3
         IC    R3,FL_CLASS_COUNT
         DO    FROM=(R3)
           CLC   CL_SOLD+1-CLASS(3,R2),=F'0'
           BNER  R14
           LA    R2,CL_SIZE(,R2)
         ENDDO
         MVC   CX_LEG_KEY,FL_KEY
         MFREAD SEATS,AREA=CX_LEG_KEY,LENGTH=L'CX_LEG_KEY
         CH    R15,=H'4'
         ENDROUT
