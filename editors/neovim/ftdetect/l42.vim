autocmd BufNewFile,BufRead *.L42,*.l42 setfiletype l42
