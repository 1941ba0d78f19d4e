//SORT     PROC SOUT='*'
//* Sort. The caller adds SORTIN, SORTOUT and SYSIN.
//SORT     EXEC PGM=SORT
//SYSOUT   DD SYSOUT=&SOUT
