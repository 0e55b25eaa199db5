"""Solves each book with each method, and prints a Markdown table of how they did.

python benchmarks/solve.py                  generated books: optimise, preview and the heat-by-heat baseline
python benchmarks/solve.py FOLDER --books 'real-*' --run optimise:cbc:30
python benchmarks/solve.py --books pieces-50 --run all baseline
python benchmarks/solve.py --books orders-some orders-tenfold --run preview optimise:both:45 --growth
"""

if __name__ == "__main__":
    # Each solver process imports this script again, so what it loaded at the top would count as solving time.
    from comparing import main

    main(__doc__)
