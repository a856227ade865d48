from darisa.commands import main

main()
