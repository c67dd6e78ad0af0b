export const USAGE = `Usage: obligor [portfolio] [options]      In a clone: npm start -- [portfolio] [options]

A file is CSV or .xlsx. Name a workbook's sheet as book.xlsx#Loans. With no portfolio, a sample book is used.

The model
  --level L               confidence level (0.999)
  --method M              "exact" or "simulation" (exact if the book has one factor, and is small enough to be quick)
  --paths N               simulate, with this many paths (100000, or 20000 above 5000 rows)
  --seed S                simulate, from this seed, which is any text (1)
  --correlation C         asset correlation for every obligor (the file's, or else Basel's corporate formula)
  --sector-correlation C  correlation between the sectors: a number, or a file with their matrix (1: a single factor)
  --ratings FILE          a table of each rating's PD, in place of a PD column
  --lgd X                 LGD for every obligor, if the file has none
Several factors, in place of sectors
  --loadings X            the columns of loadings, such as Alpha_CH,Alpha_EU; or a file of them, which is joined
  --factors HEADERS       columns that name each row's factors, such as Country,Industry; with weights, Country=2,Industry=1
  --factor-correlation C  correlation between those factors: a number, or a file with their matrix
The portfolio file
  --sheet NAME            its sheet, if it is a workbook
  --sector HEADER         the column of sectors, such as Region
  --column FIELD=HEADER   the column of any field, such as ead=Drawn; "borrower=" reads none. May be repeated
  --unit FIELD=UNIT       "fraction", "percent" or "bp", such as pd=percent. May be repeated
  --totals keep           read a row that looks like a total as a loan
  --decimal MARK          "." or ",", if the file leaves it in doubt
  --delimiter CHARACTER   if it is not a comma, a semicolon, a tab or a bar
  --encoding NAME         such as windows-1250
  --where HEADER=VALUE    read only the rows that have this value. May be repeated
Further tables
  --join FILE             add this table's columns to the book. May be repeated. The next four apply to the table before them
  --on HEADERS            its key, such as "Loan ID", or Loan=Ref if the table calls it Ref (the one header that both have)
  --where HEADER=VALUE    only its rows that have this value
  --take HEADERS          only these of its columns
  --unmatched keep        leave a row's cells empty if the table lacks its key
Basel IRB capital
  --basel CLASS           "corporate", "sme", "mortgage", "revolving" or "other-retail"; or the header of a column of them
  --maturity M            in years, or the header of a column of years or of dates (2.5)
  --turnover T            of an SME, in millions of euros, or the header of a column
  --pd-floor X            the least PD, for Basel's formulas alone (none)
Dates
  --date YYYY-MM-DD       the book's date. It replaces {date} in any file's name or option
  --previous FILE         an earlier book, read with the same options, for the change and its causes
  --previous-date DATE    its date. Where {date} finds the earlier files or rows, --previous is not needed
The output
  --by HEADERS            also give the contributions by these columns, such as Country,Rating
  --out FOLDER            also write the tables as CSV, and report.html with the charts
  --currency TEXT         the unit of the amounts, for the report and its axes, such as "EUR m"`;
