//LOADS    JOB ,'LOAD FACTORS',TIME=1440
//* Reports how full each leg was. PARM is the day, counted from the
//* business date.
//REPORT   EXEC PGM=RESLOADS,PARM='-1'
//SYSPRINT DD SYSOUT=*
