//PURGE    JOB ,'PURGE FLOWN FLIGHTS',TIME=1440
//* Adds flown flights and their bookings to RES.ARCHIVE, and removes
//* them from the master file only once that data set is complete.
//* PARM is the last day to go, counted from the business date.
//ARCHIVE  EXEC PGM=RESARCH,PARM='-3'
//SYSPRINT DD SYSOUT=*
//ARCHIVE  DD DSN=RES.ARCHIVE,DISP=(MOD,CATLG)
//FLOWN    DD DSN=&&FLOWN,DISP=(NEW,PASS)
//PURGE    EXEC PGM=RESPURGE,COND=(0,NE)
//SYSPRINT DD SYSOUT=*
//FLOWN    DD DSN=&&FLOWN,DISP=(OLD,DELETE)
