"""The methods of the FASOFT report, and the moves that only they use.

"The report" is Thiel, Hurley and Smith, *Frequency Assignment Algorithms*, 1997.
"""
