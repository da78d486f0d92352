function results = tribohub_solve(process, inputs)
%TRIBOHUB_SOLVE Send a calculation to Tribohub, wait for it, and return its results in SI.
%   INPUTS is a struct of SI numbers, or of text with units. The server is TRIBOHUB_URL and the
%   key TRIBOHUB_API_KEY, which setenv can set. For MATLAB R2016b or later, and Octave 7 or later.
%   Give a list of one item as a cell, as {5}.

url = regexprep(getenv('TRIBOHUB_URL'), '/+$', '');
if isempty(url)
    url = 'http://127.0.0.1:8000';
end

% With wait=0 the answer is the job, or the results if they are in the cache.
answer = post([url '/processes/' process '/execution?wait=0'], jsonencode(struct('inputs', inputs)));
if isfield(answer, 'provenance')
    results = answer;
else
    job = [url '/jobs/' answer.jobID];
    while any(strcmp(answer.status, {'accepted', 'running'}))
        answer = decoded(webread([job '?wait=20'], options()));
    end
    if ~strcmp(answer.status, 'successful')
        error('tribohub:job', 'The job is %s. %s', answer.status, answer.message);
    end
    results = decoded(webread([job '/results'], options()));
end

for k = 1:numel(results.warnings)
    warning('tribohub:model', '%s', results.warnings(k).message);
end
end


function answer = post(url, body)
if ~exist('OCTAVE_VERSION', 'builtin')
    settings = options();
    settings.MediaType = 'application/json';
    settings.CharacterEncoding = 'UTF-8';
    answer = decoded(webwrite(url, body, settings));
    return
end
% Octave's webwrite sends forms alone, so curl sends the JSON. It reads the key from its input.
[to_curl, from_curl, pid] = popen2('curl', {'--silent', '--config', '-'}, true);
fprintf(to_curl, 'url = %s\nheader = %s\ndata-raw = %s\n', quoted(url), ...
    quoted(['X-API-Key: ' getenv('TRIBOHUB_API_KEY')]), quoted(body));
fclose(to_curl);
text = fread(from_curl, Inf, '*char')';
fclose(from_curl);
waitpid(pid);
if isempty(text)
    error('tribohub:unreachable', 'No server answers at %s, or curl is not installed.', url);
end
answer = decoded(text);
end


function text = quoted(text)
text = ['"' strrep(strrep(text, '\', '\\'), '"', '\"') '"'];
end


function settings = options()
% The usual timeout of 5 s is shorter than a long poll.
settings = weboptions('ContentType', 'text', 'Timeout', 60);
if ~isempty(getenv('TRIBOHUB_API_KEY'))
    settings.HeaderFields = {'X-API-Key', getenv('TRIBOHUB_API_KEY')};
end
end


function answer = decoded(text)
answer = jsondecode(text);
if isfield(answer, 'code') && isfield(answer, 'detail')
    error('tribohub:problem', '%s', answer.detail);
end
end
